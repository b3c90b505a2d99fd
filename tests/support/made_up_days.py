"""Short made-up days for strategies to trade in, and a way to run the commands."""

import csv
import random

from click.testing import CliRunner

from pegboard.cli.main import main


def history(folder, date="2012-07-10", seconds=20):
    """LOBSTER's messages: bids under $10.00 and offers over it, which trade from the front."""
    chance, book, rows, time = random.Random(date), {1: {}, -1: {}}, [], 36_000.0
    while (time := time + chance.expovariate(25)) < 36_000 + seconds:
        side = chance.choice([1, -1])
        own, roll = book[side], chance.random()
        if len(own) < 4 or roll < 0.45:
            name, kind = len(rows) + 1, 1
            own[name] = entry = (
                100 * chance.randint(1, 3),
                100_000 - side * chance.randint(1, 4) * 100,
            )
        else:
            kind = 4 if roll < 0.75 else 3
            best = min(own, key=lambda name: (-side * own[name][1], name))
            name = best if kind == 4 else chance.choice(list(own))
            entry = own.pop(name)
        rows.append(f"{time:.9f},{kind},{name},{entry[0]},{entry[1]},{side}\n")
    path = folder / f"XYZ_{date}_36000000_36060000_message_50.csv"
    path.write_text("".join(rows))
    return path


def tape(folder, dates=("2012-07-10",), seconds=20):
    """XYZ throughout, and ABC only in the second half."""
    chance, lines = random.Random(1), ["time,symbol,bid,bid_size,ask,ask_size,price,size"]
    for date in dates:
        cents = 1000
        for tenth in range(10 * seconds):
            symbol = "ABC" if tenth > 5 * seconds and tenth % 3 == 0 else "XYZ"
            start = f"{date}T10:00:{tenth / 10:06.3f},{symbol}"
            cents += chance.choice([-1, 0, 0, 1])
            lines.append(f"{start},{cents / 100},200,{(cents + 2) / 100},300,,")
            lines.append(f"{start},,,,,{(cents + chance.choice([0, 2])) / 100},300")
    (folder / "tape.csv").write_text("\n".join(lines))
    return folder / "tape.csv"


def pegboard(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
