"""Whether a value could be true, by its range and by what other sources say.

What is surely wrong raises ValueError. What is doubtful is returned as a sentence that says what
to do, and the readers pass that on as a warning.
"""
