"""The real command, with an engine and a reader that a filing's name can crash, break or slow down."""

import os
import signal
import time

from rfexposure_service.cli import main
from rfexposure_workers.handlers import assessing, reading

real_assess_filing, real_read_any = assessing.assess_filing, reading.read_any


def assess_filing(filing, file):
    if '"crash"' in filing.request:
        os.kill(os.getpid(), signal.SIGKILL)
    if '"raise"' in filing.request:
        raise RuntimeError("secret device name")
    if '"slow"' in filing.request:
        time.sleep(5)
    return real_assess_filing(filing, file)


def read_any(file, name, *rest):
    if name == "crash.pdf":
        os.kill(os.getpid(), signal.SIGKILL)
    if name == "slow.pdf":
        time.sleep(3)
    return real_read_any(file, name, *rest)


if __name__ == "__main__":
    assessing.assess_filing, reading.read_any = assess_filing, read_any
    main()
