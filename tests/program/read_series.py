"""For pvpython: prints what ParaView finds in the last frame of a series, as JSON."""

import json
import sys

from paraview import servermanager, simple

reader = simple.OpenDataFile(sys.argv[1])
times = list(reader.TimestepValues)
reader.UpdatePipeline(times[-1])
found = {"times": times, "cells": reader.GetDataInformation().GetNumberOfCells(),
         "ranges": {array.Name: array.GetRange() for array in reader.PointData},
         "region": reader.CellData["region"].GetRange()}
integral = simple.IntegrateVariables(reader)
integral.UpdatePipeline(times[-1])
found["integral"] = servermanager.Fetch(integral).GetPointData().GetArray("state").GetValue(0)
print(json.dumps(found))
