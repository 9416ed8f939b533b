"""Files and other libraries' objects, to and from plain records of arrays. Private, and loaded on first use."""
