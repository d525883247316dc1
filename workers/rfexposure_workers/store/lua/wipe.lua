#!lua flags=allow-oom
-- What has been overwritten is still in Redis's files, until they are rewritten.
ask_for_wiping()
