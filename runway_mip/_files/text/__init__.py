"""Bytes, encodings, JSON text and messages: what every format rests on."""
