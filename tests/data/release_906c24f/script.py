"""Written against the module of this release. It must keep running as it is."""

import json
import sys

import orcon

job = orcon.load(sys.argv[1], {"Output/VTK every": 0})
plan = job.solve(effort=1, verbose=False)
plan.write(sys.argv[2])
replay = job.simulate(plan.controls)
figures = {"status": plan.status, "objective": plan.objective, "bound": plan.lower_bound,
           "replayed": replay.objective, "probe": list(plan.sensors["probe"]),
           "inputs": job.state_space()[1].shape[1], "warnings": job.warnings + plan.warnings}
job.set_table("tariff", [0, 9], [0.01, 0.01])
job.advance(plan, steps=3)
job.observe({"probe": 0.75})
figures.update(start=job.times[0], observed=job.solve().sensors["probe"][0])
print(json.dumps(figures))
