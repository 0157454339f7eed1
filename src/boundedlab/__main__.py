from boundedlab.cli import main

raise SystemExit(main())
