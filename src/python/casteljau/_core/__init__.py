"""What every subject shares: arguments, chunks, statuses, and the plain records of arrays that formats fill."""
