"""A driver that uses one runner for several rounds, as a fleet plan does. It prints JSON."""

import json
import logging
import sys
from functools import partial
from pathlib import Path

from orchestration.jobs import Job
from orchestration.runner import Policy, open_runner
from tests.voyage_jobs import crossing, crossing_twice, fail, first_bytes, process_id

weather, folder = sys.argv[1], Path(sys.argv[2])
search = {"preset": "paper", "generations": 30}
logging.basicConfig()
with open_runner("ray", policy=Policy(attempts=2)) as runner:

    def processes():
        return {
            done.value for done in runner.run([Job("who", partial(process_id, seconds=0.3))] * 4)
        }

    while len(first := processes()) < 2:
        pass
    second = processes()
    large = [letter.encode() * 500_000 for letter in (*"aaaab", "", *"bbaba")]
    carried = runner.run(Job(f"{i:02}", partial(first_bytes, own)) for i, own in enumerate(large))
    carried = "".join(done.value for done in sorted(carried, key=lambda done: done.job.name))
    (lent,) = runner.run([Job("lent", partial(crossing_twice, weather, first, **search))])
    (poison,) = runner.run([Job("poison", partial(fail, folder / "tally", 99, "die"))])
    report = {
        "same actors": first == second,
        "carried": carried,
        "same answers": lent.value[:2] == (crossing(weather, **search),) * 2,
        "islands here": lent.value[2],
        "poison": [poison.fault.kind, poison.attempts],
        "restarts": runner.board.read().restarts,
    }
print(json.dumps(report))
