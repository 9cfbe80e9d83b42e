"""list_vtk.py FILE cells|points ARRAY...: prints each site's centre and values, as VTK reads them.

The array "size" of cells is their area or volume.
"""

import math
import sys

from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader, vtkXMLUnstructuredGridReader


def main() -> None:
    path, sites, *names = sys.argv[1:]
    regular = path.endswith(".vtr")
    reader = vtkXMLRectilinearGridReader() if regular else vtkXMLUnstructuredGridReader()
    complaints: list[str] = []
    for event in "ErrorEvent", "WarningEvent":
        reader.AddObserver(event, lambda _, kind: complaints.append(kind))
    reader.SetFileName(path)
    reader.Update()
    if complaints:
        sys.exit(f"{path}: VTK's reader raised {complaints}")

    mesh = reader.GetOutput()
    of_cells = sites == "cells"
    arrays = mesh.GetCellData() if of_cells else mesh.GetPointData()
    for site in range(mesh.GetNumberOfCells() if of_cells else mesh.GetNumberOfPoints()):
        if of_cells:
            # By the first and the last corner, so that corners in a wrong order show.
            corners = mesh.GetCell(site).GetPoints()
            low, high = corners.GetPoint(0), corners.GetPoint(corners.GetNumberOfPoints() - 1)
        else:
            low = high = mesh.GetPoint(site)
        size = math.prod(b - a for a, b in zip(low, high, strict=True) if a != b)
        line = [(a + b) / 2 for a, b in zip(low, high, strict=True)]
        for name in names:
            line += [size] if name == "size" else arrays.GetArray(name).GetTuple(site)
        print(*line)


main()
