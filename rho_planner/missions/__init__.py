"""From a job to its flights, for one aircraft or many, and their score."""
