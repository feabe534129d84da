format: jb-book
root: index
parts:
  - caption: Before you start
    chapters:
      - file: primer
      - file: teaching
  - caption: I. Sampling and coherence
    chapters:
      - file: 01-why-measure-less
      - file: 02-hypercomplex-numbers
      - file: 03-schedules
      - file: 04-coherence
      - file: 05-statistics-and-scaling
      - file: 06-exact-recovery
      - file: 07-measured-spectrum
  - caption: II. Relaxation maps
    chapters:
      - file: 08-kernels
      - file: 09-regularisation
      - file: 10-a-tenth-of-the-data
  - caption: III. Precision
    chapters:
      - file: 11-cramer-rao-bound
      - file: 12-designing-a-schedule
      - file: 13-rates-with-error-bars
  - caption: Reference
    chapters:
      - file: notation
      - file: glossary
      - file: results
      - file: bibliography
  - caption: Manual
    chapters:
      - file: manual/install
      - file: manual/jupyterlite
      - file: manual/dashboards
      - file: manual/python
      - file: manual/commands
      - file: manual/formats
      - file: manual/processing
      - file: manual/how-many-points
      - file: manual/fitting
      - file: manual/error-bars
      - file: manual/delays
      - file: manual/planning
      - file: manual/api
      - file: manual/limits
      - file: manual/marking
      - file: manual/serving
      - file: manual/publishing
      - file: manual/methods
      - file: manual/benchmarks
      - file: manual/architecture
