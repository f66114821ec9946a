// A disc with a bore and six holes, in mm.
SetFactory("OpenCASCADE");
rim = 150;
bore = 20;
hole = {{hole}};
pitch = {{pitch}};

Disk(1) = {0, 0, 0, rim};
Disk(2) = {0, 0, 0, bore};
For i In {0:5}
  Disk(3 + i) = {pitch * Cos(i * Pi / 3), pitch * Sin(i * Pi / 3), 0, hole};
EndFor
BooleanDifference(9) = { Surface{1}; Delete; }{ Surface{2:8}; Delete; };

// Each circle has one point, at its right. CalculiX gets these two as sets of nodes.
Physical Surface("DISC") = {9};
Physical Point("BORE") = Point In BoundingBox{bore - 1, -1, -1, bore + 1, 1, 1};
Physical Point("RIM") = Point In BoundingBox{rim - 1, -1, -1, rim + 1, 1, 1};

Mesh.MeshSizeMax = 14;
Mesh.MeshSizeFromCurvature = 16;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = 2;
Mesh.SaveGroupsOfNodes = 1;
