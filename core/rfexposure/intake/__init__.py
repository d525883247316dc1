"""From a request as users write it, in JSON, to a validated one."""
