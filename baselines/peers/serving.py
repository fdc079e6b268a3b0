"""Runs in a peer's interpreter, without this project: answers each line of JSON with another."""

import json
import os
import sys
import traceback
from collections.abc import Callable
from typing import Any


def serve(answer: Callable[[dict[str, Any]], Any]) -> None:
    # Only answers may reach the pipe, and the peer's workers must not hold it open if we die.
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as replies:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        for line in sys.stdin:
            try:
                reply = json.dumps({"answer": answer(json.loads(line))})
            except Exception:
                reply = json.dumps({"error": traceback.format_exc()})
            replies.write(reply + "\n")
            replies.flush()
