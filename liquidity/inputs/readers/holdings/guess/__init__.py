"""The first stage: guess the layouts that a file may have. All whole-file guesses are here."""
