"""The publishers as a user meets them, played from a data folder."""

import io
import zipfile

import pandas as pd
from loopback.server import PAGE, send

from boundedlab.data.inputs import load
from boundedlab.data.sources import Located, Source
from boundedlab.pipeline.config import shipped_sources


def serve(server, folder, awm_update=18):
    """FRED has only the reference vintages, and the Area-Wide Model comes only as an archive.

    The archive is ours, a workbook of `awm_update` in a zip file. Yahoo has the files in
    other/yahoo_today, and the reference for the other indices.
    """
    for name, settings in shipped_sources().items():
        source = Source(**settings)
        origin, path = source.download, folder / source.file
        if origin.yahoo and (today := folder / "other/yahoo_today" / path.name).is_file():
            path = today
        if not origin.published:
            key = origin.yahoo or origin.fred, origin.vintage and str(origin.vintage)
            server.series[key] = load(name, Located(source, path))[0]
    rates = folder / "other/Laubach_Williams_current_estimates.xlsx"
    server.files["laubach_williams"] = rates.read_bytes()
    server.faults["awm18"] = server.faults["awm15"] = [send(PAGE, 404)]
    table = pd.read_csv(folder / f"awm/awm19up{awm_update}.csv", index_col=0)
    table.to_excel(workbook := io.BytesIO())
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("AWMD/Documentation.pdf", b"%PDF-1.7")
        archive.writestr("AWMD/AWMD_Sep2026.xlsx", workbook.getvalue())
    server.files["awm"] = content.getvalue()
