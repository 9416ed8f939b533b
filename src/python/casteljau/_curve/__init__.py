"""The methods of `Curve`, one module for each job."""
