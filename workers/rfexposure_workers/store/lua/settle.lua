#!lua flags=allow-oom
-- Changes nothing. Committing it waits until the replicas have every earlier write.
