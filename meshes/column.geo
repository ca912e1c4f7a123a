// A quarter of the section of a square column, 200 mm wide, from its centre. Metres.
Point(1) = {0, 0, 0}; Point(2) = {0.1, 0, 0}; Point(3) = {0.1, 0.1, 0}; Point(4) = {0, 0.1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Transfinite Curve{1:4} = 6; Transfinite Surface{1}; Recombine Surface{1};
Physical Surface("concrete") = {1};
Physical Curve("faces") = {2, 3};
