import json
import sys
from argparse import Namespace

from ptcore.messages import InputError
from ptscheme.runtime import server
from ptscheme.runtime.folders import DataFolder


def run(arguments: Namespace) -> None:
    folder = DataFolder.locate(arguments.data_dir, demo=True)
    if folder.is_used and not folder.is_demo:
        raise InputError(
            "%(path)s holds a real installation, which the demo must not touch. "
            "Choose another --data-dir.",
            path=folder.path,
        )
    listener = server.listen("127.0.0.1", arguments.port)
    url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    server.prepare(folder, demo=True, public_url=url)

    from ptscheme.demo import kinds, loading
    from ptscheme.runtime.worker import work_until_idle

    accounts_file = folder.path / "demo-accounts.json"
    if not loading.is_loaded():
        print("ptscheme: loading the demo", file=sys.stderr, flush=True)
        loading.load(accounts_file)
        work_until_idle()
    lines = [f"The ptscheme demo is running at {url}/", ""]
    if accounts_file.exists():
        accounts = json.loads(accounts_file.read_text(encoding="utf-8"))
        lines += [
            "Sign in as:",
            *(f"  {a['role']:<12} {a['email']:<28} {a['password']}" for a in accounts[:4]),
            f"All {len(accounts)} sign-ins and API tokens are in {accounts_file}",
        ]
    else:
        lines.append(f"{accounts_file} is missing. Delete its folder to start afresh.")
    if has_more := not arguments.simple and kinds.missing():
        lines += ["", "A residue, a clinical and a calibration scheme will appear in a moment."]
    server.serve(
        listener, "\n".join(lines), when_ready=kinds.load_in_background if has_more else None
    )
