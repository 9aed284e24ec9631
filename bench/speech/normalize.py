"""Reads a JSON list of [language, text] on stdin, and prints each text as whisper-normalizer writes it."""

import json
import sys

from whisper_normalizer.basic import BasicTextNormalizer
from whisper_normalizer.english import EnglishTextNormalizer

english, basic = EnglishTextNormalizer(), BasicTextNormalizer()
texts = json.load(sys.stdin)
json.dump([(english if language == "en" else basic)(text) for language, text in texts], sys.stdout)
