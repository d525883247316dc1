from rfexposure_workers.masters import Master
from rfexposure_workers.settings import Settings


def test_a_write_during_the_first_count_of_replicas_still_waits_for_one():
    asked, meanwhile = [], []

    class Replicated:
        def info(self, _):
            asked.append(True)
            if len(asked) == 1:
                meanwhile.append(master.replicas(self))
            return {"slave0": {"state": "online"}}

    master = Master(Settings(), Replicated())
    assert (master.replicas(master.client()), meanwhile) == (1, [1])
