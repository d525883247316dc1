#!lua flags=allow-oom
-- Queues a reviewer's decision for the endpoints that ask for it. Those that have it already are left.
return send_event(args.delivery)
