"""Tables, figures and verdicts as data, and their rendering to HTML, LaTeX and CSV."""
