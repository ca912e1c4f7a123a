// A wall of 100 mm, in 50 cells. Its unit is the millimetre.
Point(1) = {0, 0, 0}; Point(2) = {100, 0, 0}; Line(1) = {1, 2};
Transfinite Curve{1} = 51;
Physical Curve("wall") = {1};
Physical Point("cold face") = {1};
Physical Point("hot face") = {2};
