title: Vehicle
format: arff
files:
  - path: clustering-benchmark/real-world/vehicle.arff
rows: 846
features: 18
classes: 4
sha256: cafefaa85a989f7983530d29f7139610c0930c9b9305cde31fde79c4111b84d3
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham) and the set's donors, as collected by T. Barton.
