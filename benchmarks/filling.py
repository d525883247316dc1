"""An archive of many filings, written by the service's own code but without assessing each.

Every filing has names of its own. The results are those of 30 typical filings, stored over and over.
"""

import json
import random
import string

from rfexposure.engine.outcomes import TriageRow, assess_filing
from rfexposure.intake.filing import Filing
from rfexposure.model import Verdict
from rfexposure_workers.store.encoding import pack
from rfexposure_workers.store.ids import id_at, now_ms
from rfexposure_workers.store.records.entries import entries_of, entry_of
from rfexposure_workers.store.records.finished import Piece, Stored
from rfexposure_workers.store.records.job import job_of
from tests.support.filings import typical

CHUNK, BATCH, SINGLES = 30, 960, 40  # a round of 1,000 filings is one batch and some single jobs
ROUND_MS = 5 * 365 * 86_400  # a thousand rounds take five years
_SYLLABLES = [a + b for a in "bdgklmnrstvz" for b in ("a", "e", "i", "o", "u", "an", "or", "ex")]
_PRODUCTS = ["Router", "Tracker", "Headset", "Gateway", "Sensor", "Remote control", "Camera", "Smart lock"]
_CAUSES = {None: 840, "gain_left_out": 100, "unexplained": 59, "rows_swapped": 1}
_VERDICTS = {Verdict.PASS: 90, Verdict.EVALUATION_REQUIRED: 8, Verdict.FAIL: 2}


class Filler:
    def __init__(self, archive):
        self.archive, self.draw, self.rounds, self.samples = archive, random.Random(1), 0, []
        self.first_ms = now_ms() - 1000 * ROUND_MS
        self.results = [assess_filing(Filing(1, json.dumps(typical(seed)))).result for seed in range(CHUNK)]
        self.out, self.result = pack([{"result": each} for each in self.results]), pack(self.results[0])
        self.applicants = [
            (
                f"{''.join(self.draw.choices(_SYLLABLES, k=3)).title()} Technology Co., Ltd.",
                f"2A{self._code(3)}",
            )
            for _ in range(5000)
        ]

    def _code(self, length):
        return "".join(self.draw.choices(string.ascii_uppercase + string.digits, k=length))

    def _filing(self, index):
        draw, (applicant, grantee), model = self.draw, self.draw.choice(self.applicants), self._code(6)
        ids = {"fcc_id": f"{grantee}-{model}", "ic_id": f"{draw.randint(10000, 39999)}-{model}"}
        request = {
            "reference": f"LAB-{2022 + self.rounds // 200}-{draw.randrange(10**6):06d}",
            "device": {"name": draw.choice(_PRODUCTS), "model": model, **ids},
            "report": {"applicant": applicant},
            "regions": [
                "US",
                *draw.choice([[], ["CA"], ["CA", "EU", "UK"]]),
                *(["NZ"] if draw.random() < 0.002 else []),
            ],
        }
        (verdict,), (cause,) = (draw.choices(list(each), each.values()) for each in (_VERDICTS, _CAUSES))
        row = TriageRow(
            index,
            1,
            request["reference"],
            request["device"]["name"],
            verdict,
            file=f"in/{model} RF exposure.pdf",
        )
        row.findings, row.causes = int(bool(cause)), ([cause] if cause else [])
        return request, row

    def _job(self, kind, tenant, time_ms, **fields):
        job_id = id_at(time_ms) + self.draw.randbytes(9).hex()
        fields |= {"format": 1, "tenant": tenant, "status": "succeeded", "fingerprint": ""}
        fields |= dict.fromkeys(("created_ms", "finished_ms"), time_ms)
        stored = Stored(kind, job_id, {name: str(value) for name, value in fields.items()})
        return stored, job_of(*stored)

    def fill_to(self, filings):
        """A tenth belongs to another tenant."""
        while self.rounds * (BATCH + SINGLES) < filings:
            tenant, time_ms = (
                "default" if self.rounds % 10 else "other",
                self.first_ms + self.rounds * ROUND_MS,
            )
            self.archive.finished.write([self._batch(tenant, time_ms)])
            self.archive.finished.write([self._single(tenant, time_ms + 1 + n) for n in range(SINGLES)])
            self.rounds += 1

    def _batch(self, tenant, time_ms):
        starts, documents, entries = list(range(0, BATCH, CHUNK)), {"reading": pack(None)}, []
        stored, job = self._job("batch", tenant, time_ms, total=BATCH, succeeded=BATCH, starts=starts)
        for start in starts:
            drawn = [self._filing(index) for index in range(start, start + CHUNK)]
            filings = pack([Filing(1, json.dumps(request), file=row.file) for request, row in drawn])
            rows = pack([row for _, row in drawn])
            documents |= {f"in:{start}": filings, f"rows:{start}": rows, f"out:{start}": self.out}
            entries += entries_of(job, start, filings, rows)
            if tenant == "default":
                self.samples.append((f"{job.id}-{start}", drawn[0][0]))
        return Piece(stored, documents, entries)

    def _single(self, tenant, time_ms):
        request, row = self._filing(0)
        fields = {"total": 1, "reference": row.reference, "device": row.device, "verdict": row.verdict.value}
        stored, job = self._job("assessment", tenant, time_ms, **fields)
        if tenant == "default":
            self.samples.append((job.id, request))
        documents = {"request": pack(request), "result": self.result}
        return Piece(stored, documents, [entry_of(job, documents["request"], None)])
