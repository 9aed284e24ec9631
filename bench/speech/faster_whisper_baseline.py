"""Takes MODEL_FOLDER BEAM_SIZE WARM_UP_FILE FILE..., and prints the int8 text of each file and its time."""

import json
import os
import sys
import time

from faster_whisper import WhisperModel


def transcribe(model: WhisperModel, path: str, beam_size: int) -> dict[str, object]:
    began = time.perf_counter()
    segments, _ = model.transcribe(path, beam_size=beam_size)
    text = "".join(segment.text for segment in segments)
    return {"text": text, "ms": (time.perf_counter() - began) * 1000}


def main(folder: str, beam_size: str, warm_up: str, *paths: str) -> None:
    threads = min(4, len(os.sched_getaffinity(0)))
    model = WhisperModel(folder, device="cpu", compute_type="int8", cpu_threads=threads)
    transcribe(model, warm_up, 1)
    json.dump([transcribe(model, path, int(beam_size)) for path in paths], sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
