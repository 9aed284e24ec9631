"""Takes MODEL_FOLDER OPTIONS_AS_JSON WARM_UP_FILE FILE..., and prints the int8 text of each file and its time."""

import json
import os
import sys
import time

from faster_whisper import BatchedInferencePipeline, WhisperModel


def transcribe(model: WhisperModel, path: str, options: dict[str, object]) -> dict[str, object]:
    began = time.perf_counter()
    pipeline = BatchedInferencePipeline(model) if "batch_size" in options else model
    segments, _ = pipeline.transcribe(path, **options)
    text = "".join(segment.text for segment in segments)
    return {"text": text, "ms": (time.perf_counter() - began) * 1000}


def main(folder: str, options: str, warm_up: str, *paths: str) -> None:
    threads = min(4, len(os.sched_getaffinity(0)))
    model = WhisperModel(folder, device="cpu", compute_type="int8", cpu_threads=threads)
    transcribe(model, warm_up, json.loads(options))
    json.dump([transcribe(model, path, json.loads(options)) for path in paths], sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
