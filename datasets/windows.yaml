title: Windows
format: matrix
files:
  - path: clustering-data-v1/wut/windows.data.gz
  - path: clustering-data-v1/wut/windows.labels0.gz
rows: 2977
features: 2
classes: 5
sha256: 4515f377fbf7a96fd4e11a13c8148980a6a93daccd72e9441c008457c7cbabb8
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
