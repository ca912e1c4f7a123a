"""A short rod with five vertices, whose temperatures can be written out in full."""

VERTICES = 5
MESH = ("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n5\n"
        + "".join(f"{k + 1} {k / 4} 0 0\n" for k in range(VERTICES)) + "$EndNodes\n$Elements\n5\n"
        + "".join(f"{k + 1} 1 1 {1 + k // 2} {k + 1} {k + 2}\n" for k in range(4))
        + "5 15 1 3 1\n$EndElements\n")
BODY = ("Problem = heat control", "Mesh/File = rod.msh", "Time/Tolerance = 1e-5",
        "Heat equation/Conductivity = 0.3", "Heat equation/Initial state = 0.4*x",
        "Boundary 3/Type = convective", "Boundary 3/Transfer coefficient = 1",
        "Boundary 3/Temperature = sin(3*t)/2", "Sensor hot/Statistic = max",
        "Sensor cold/Statistic = min", "Output/VTK every = 0",
        *(f"Sensor y{k}/Point = {k / 4}" for k in range(VERTICES)))
