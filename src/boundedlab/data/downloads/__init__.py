"""Fetching the input series. No task imports this, so a change here reruns no estimation."""
