"""Work that waits for `tick`: the queue, and one file for each kind of job."""
