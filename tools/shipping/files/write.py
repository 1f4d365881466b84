"""Writes the same synthetic rows with each program, into the current folder."""
import csv
import gzip
import json
import zipfile
from datetime import date, datetime, time
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import CALENDAR_MAC_1904

HEADER = ["question", "answer", "room", "day", "opens", "price"]
ROWS = [
    ['Wie groß ist "東京"?', "Sehr,\ngroß 😀", 7, date(2026, 4, 3), time(9, 30), Decimal("1.50")],
    ["=1+1", "007", 120, date(1999, 12, 31), time(14, 0, 5), Decimal("-0.25")],
    ["Unanswered?", None, None, None, None, None],
]
FORMATS = ["General", "@", "000", "m/d/yy", "hh:mm:ss", "0.00"]
TEXTS = [[*row[:2], row[2] and f"{row[2]:03}", *row[3:]] for row in ROWS]

for name, opener in ("rows.csv", open), ("rows.csv.gz", gzip.open):
    with opener(name, "wt", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([HEADER, *TEXTS])
with zipfile.ZipFile("rows.zip", "w") as archive:
    archive.write("rows.csv")

for name in "openpyxl", "openpyxl-1904":
    book = openpyxl.Workbook()
    if name.endswith("1904"):
        book.epoch = CALENDAR_MAC_1904
    sheet = book.active
    for row in ["Questions"], [], HEADER, *ROWS:
        sheet.append(row)
    sheet.merge_cells("A1:F1")
    for row in sheet["A4:F6"]:
        for cell, code in zip(row, FORMATS):
            cell.number_format = code
    sheet["A5"].data_type = "s"
    sheet["A6"] = CellRichText("Un", TextBlock(InlineFont(b=True), "answered"), "?")
    book.create_sheet("Empty")
    book.save(f"{name}.xlsx")

book = openpyxl.Workbook()
for row in HEADER[:2], ["Sum?", "=1+1"], ["Ratio?", "#DIV/0!"], ["When?", datetime(2026, 4, 3, 14, 30)]:
    book.active.append(row)
book.save("openpyxl-formulas.xlsx")

for name, options in {
    "xlsxwriter": {},
    "xlsxwriter-1904": {"date_1904": True},
    "xlsxwriter-inline": {"constant_memory": True, "use_zip64": True},
}.items():
    with xlsxwriter.Workbook(f"{name}.xlsx", {"strings_to_formulas": False, **options}) as book:
        sheet, formats = book.add_worksheet(), [book.add_format({"num_format": code}) for code in FORMATS]
        sheet.merge_range("A1:F1", "Questions", book.add_format())
        sheet.write_row(1, 0, HEADER)
        for number, row in enumerate(ROWS, 2):
            for column, value in enumerate(row):
                sheet.write(number, column, value, formats[column])
        sheet.write_rich_string("A5", "Un", book.add_format({"bold": True}), "answered?")

with xlsxwriter.Workbook("xlsxwriter-formulas.xlsx") as book:
    sheet = book.add_worksheet()
    sheet.write_column("A1", ["question", "Sum?", "Ratio?", "When?"])
    sheet.write_column("B1", ["answer", "=1+1"])
    sheet.write_formula("B3", "=1/0", None, "#DIV/0!")
    sheet.write_formula("B4", "=46115+29/48", book.add_format({"num_format": 22}), 46115 + 29 / 48)

table = pa.table(list(zip(*TEXTS)), names=HEADER)
chats = [
    {
        "id": f"c{n}",
        "messages": [{"role": role, "content": f"{role} {n}"} for role in ["user", "assistant"] * (1 + n % 3)],
        "tags": [f"t{tag}" for tag in range(n % 4)] if n % 5 else None,
        "scores": {"right": n % 2 == 0, "by": [[n, None], []]} if n % 7 else None,
    }
    for n in range(1000)
]
with open("chats.jsonl", "w") as file:
    file.writelines(json.dumps(chat) + "\n" for chat in chats)
for name, options in {
    "snappy": {},
    "zstd": {"compression": "zstd", "data_page_version": "2.0", "write_page_checksum": True},
    "pages": {"use_dictionary": False, "data_page_size": 200, "write_batch_size": 7, "row_group_size": 300},
}.items():
    pq.write_table(table, f"rows-{name}.parquet", **options)
    pq.write_table(pa.Table.from_pylist(chats), f"chats-{name}.parquet", **options)
