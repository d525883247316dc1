"""The name of every key in Redis. The Lua scripts write `Key.NAME` too, and `scripts.py` fills the names in."""


class Key:
    """A name that ends in a colon is followed by what its comment says."""

    ROOT = "rfx:"  # KIND:ID is a job's record; a queue item that is a file or a delivery is that thing's key
    # After the key of a job's record:
    DATA = ":data"  # its documents
    ATTACHED = ":attached"  # the files and deliveries to erase with it

    INDEX = "rfx:index:"  # KIND:TENANT; lists the jobs that are not archived
    EXPIRY = "rfx:expiry"  # when to remove each entry of those indexes
    IDEMPOTENCY = "rfx:idempotency:"  # KIND:TENANT:HASH
    BACKLOG = "rfx:backlog:"  # KIND; each tenant's unfinished filings
    FILE = "rfx:file:"  # the parts of its FileName
    RECHECK = "rfx:recheck:"  # ID
    CHANGES = ":changes"  # after a recheck's key
    DELIVERY = "rfx:delivery:"  # ID
    DELIVERIES = "rfx:deliveries:"  # ENDPOINT
    METRICS = "rfx:metrics"

    READY = "rfx:ready:"  # QUEUE, or QUEUE:LANE
    WAITING = "rfx:waiting:"  # QUEUE; since when each item has waited
    FLOWS = "rfx:flows:"  # QUEUE; where each flow's next item starts in the fair order
    LANES = "rfx:lanes:"  # QUEUE
    RUNNING_IN_LANES = "rfx:held:"  # QUEUE
    LANE_OF = "rfx:lane_of"
    LEASES = "rfx:leases"
    ATTEMPTS = "rfx:attempts"
    SUSPECTS = "rfx:suspects:"  # ITEM; the filings of a chunk in which workers have died
    ROOM = "rfx:room:"  # ITEM; padding that reserves memory for its result
    PAUSED = "rfx:paused:"  # ITEM; what it has recognised of a scan in its turns so far

    API_KEYS = "rfx:keys"
    WEBHOOKS = "rfx:webhooks:"  # TENANT
    DELETED_WEBHOOKS = "rfx:deleted_webhooks"  # their tombstones, as TENANT:ID
    LAB = "rfx:lab:"  # TENANT
    LABS = "rfx:labs"  # the tenants that have one
    LAYOUTS = "rfx:layouts"  # each tenant's taught layouts

    PAIRING = "rfx:archive"  # which archive this Redis belongs to, and the time of that archive's last change
    UNARCHIVED = "rfx:unarchived"  # jobs that wait for the archive
    EVENTS = "rfx:events"  # events of the audit trail that wait for it
    KEEPING = "rfx:keeping"  # a copy of the latest holds, extensions and erasures
    RECENT = "rfx:recent"  # archived jobs whose copies are kept for polling

    # Notes that a chore is done or due, or that a worker is alive.
    TIDIED = "rfx:tidied"
    SCANNED = "rfx:scanned"
    ERASED = "rfx:erased"
    SWEEPING = "rfx:sweeping:"  # QUEUE
    DOCUMENT_WORKER = "rfx:document_worker"

    FENCE = "rfx:fence"  # written so that WAIT has a write to wait for
    RIGHTS = "rfx:rights"  # never written; stands for any key when rights are checked
    DONE_CHANNEL = "rfx:done"
