// A section through six prismatic cells on an aluminium plate, in millimetres.
SetFactory("OpenCASCADE");
width = 26.5;
height = 91;
plate = 8;
Rectangle(1) = {0, -plate, 0, 6*width, plate};
For k In {0:5}
  Rectangle(2 + k) = {k*width, 0, 0, width, height};
EndFor
BooleanFragments{ Surface{:}; Delete; }{}
Physical Surface("plate") = {1};
Physical Surface("cells") = {2:7};
Physical Curve("pad") = Curve In BoundingBox{-1, -1, -1, 6*width + 1, 1, 1};
Physical Curve("underside") = Curve In BoundingBox{-1, -plate - 1, -1, 6*width + 1, -plate + 1, 1};
Physical Curve("casing") = CombinedBoundary{ Surface{:}; };
Mesh.MeshSizeMax = 5;
