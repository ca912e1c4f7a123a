"""Settings for problems/strip.prm with any number of zones, of which half may be heated at once."""

from pathlib import Path

# In metres. A zone is two square cells.
CELL = 0.1


def write_mesh(zones: int, folder: Path) -> Path:
    columns = 2 * zones + 1
    nodes = [f"{row * columns + k + 1} {CELL * k:.1f} {CELL * row} 0"
             for row in range(2) for k in range(columns)]
    elements = [f"1 2 999 999 {columns + k} {columns + k + 1}" for k in range(1, columns)]
    elements += [f"3 2 {(k + 1) // 2} {(k + 1) // 2} {k} {k + 1} {columns + k + 1} {columns + k}"
                 for k in range(1, columns)]
    names = ['1 999 "top"', *(f'2 {k} "zone {k}"' for k in range(1, zones + 1))]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat"]
    for title, entries in (("PhysicalNames", names), ("Nodes", nodes), ("Elements", [
            f"{k} {element}" for k, element in enumerate(elements, 1)])):
        lines += [f"${title}", str(len(entries)), *entries, f"$End{title}"]
    file = folder / f"strip_{zones}.msh"
    file.write_text("\n".join(lines) + "\n")
    return file


def strip(zones: int, folder: Path, entries: tuple[str, ...], rule: str) -> list[str]:
    """`#` in the entries and the rule stands for a zone's number."""
    numbers = [str(k) for k in range(1, zones + 1)]
    count = f"at most {zones // 2} of ({', '.join('h' + k for k in numbers)})"
    return [f"Mesh/File = {write_mesh(zones, folder)}",
            *(entry.replace("#", k) for k in numbers for entry in (
                "Control h#/Region = zone #", "Control h#/Power = 30", "Sensor s#/Region = zone #",
                *entries)),
            "Constraints/List = " + "; ".join([count, *(rule.replace("#", k) for k in numbers)])]


def with_heaters(zones: int, folder: Path) -> list[str]:
    """Each zone follows a wave of its own."""
    return strip(zones, folder, ("Control h#/Shape = steps",
                                 "Sensor s#/Desired = 23 + sin(t/14000 + #)"), "0 <= h# <= 1")


def with_relays(zones: int, folder: Path) -> list[str]:
    """Each zone stays within a band, at the least price."""
    return strip(zones, folder, ("Control h#/Levels = 0, 1", "Control h#/Least on time = 3600",
                                 "Control h#/Price = (1 + 0.5*sin(t/7000))/86400"),
                 "21 <= s# <= 26")
