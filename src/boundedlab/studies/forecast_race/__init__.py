"""Our own study: does bounded rationality forecast better?"""
