runs: {built_in: 300, examples: 300}
chunks: 2
