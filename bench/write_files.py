"""write_files.py FILE ROWS: synthetic questions, in the format that the name says, with each writer's defaults."""
import csv
import gzip
import sys
from pathlib import Path

path, count = Path(sys.argv[1]), int(sys.argv[2])
HEADER = ["id", "question", "answer", "topic"]


def rows(repeats=1):
    for n in range(count):
        question = f"How long, in minutes, does recipe {n} take for a household of four?"
        answer = f"Recipe {n} takes about {n % 90} minutes, including the time to heat the oven. "
        yield [f"q{n}", question, answer * repeats, f"topic {n % 50}"]


if path.suffix == ".gz":
    with gzip.open(path, "wt", compresslevel=6, newline="") as file:
        writer = csv.writer(file)
        writer.writerow(HEADER)
        writer.writerows(rows())
elif path.suffix == ".parquet":
    import pyarrow as pa
    import pyarrow.parquet as pq

    ids, questions, answers, topics = zip(*rows())
    if path.stem == "chats":
        chats = [
            [{"role": "user", "content": question}, {"role": "assistant", "content": answer}]
            for question, answer in zip(questions, answers)
        ]
        pq.write_table(pa.table({"id": ids, "messages": chats, "topic": topics}), path)
    else:
        pq.write_table(pa.table([ids, questions, answers, topics], names=HEADER), path)
else:
    import xlsxwriter

    # Like Excel, it keeps all texts in one table, apart from the rows.
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        for number, row in enumerate(rows(25 if path.stem == "long" else 1), 1):
            sheet.write_row(number, 0, row)
