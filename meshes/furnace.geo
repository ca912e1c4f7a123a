// The cross-section of a small annealing furnace, in metres: a steel bar in a lining of firebrick,
// with a heating element at each side, above and below. It is 1 m deep.
SetFactory("OpenCASCADE");
Rectangle(1) = {-0.16, -0.12, 0, 0.32, 0.24};
Rectangle(2) = {-0.08, -0.04, 0, 0.16, 0.08};
Rectangle(3) = {-0.09, -0.03, 0, 0.01, 0.06};
Rectangle(4) = {0.08, -0.03, 0, 0.01, 0.06};
Rectangle(5) = {-0.03, 0.04, 0, 0.06, 0.01};
Rectangle(6) = {-0.03, -0.05, 0, 0.06, 0.01};
BooleanFragments{ Surface{1:6}; Delete; }{}
Physical Surface("lining", 1) = {7};
Physical Surface("bar", 2) = {2};
Physical Surface("west element", 3) = {3};
Physical Surface("east element", 4) = {4};
Physical Surface("top element", 5) = {5};
Physical Surface("bottom element", 6) = {6};
Physical Curve("casing", 7) = CombinedBoundary{ Surface{:}; };
Mesh.MeshSizeMax = 0.008;
