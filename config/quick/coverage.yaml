runs: {built_in: 4, examples: 0}
chunks: 1
