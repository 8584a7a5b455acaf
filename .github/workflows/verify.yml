name: verify

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  verify:
    name: JDK ${{ matrix.java }}, PostgreSQL ${{ matrix.postgres }} ${{ matrix.image }}
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        java: [17, 25]
        postgres: [14.22.0, 18.1.0]
        image: ['']
        include:
          # Testcontainers supplies the shared server here.
          - { java: 17, postgres: 18.1.0, image: 'postgres:18' }
    env:
      PGJCACHE_TEST_IMAGE: ${{ matrix.image }}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: ${{ matrix.java }}
          cache: maven
      - run: .ci/run -Dpostgres.version=${{ matrix.postgres }}
