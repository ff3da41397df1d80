# Why a printed value differs from ours. The first entry whose lists all cover the value applies.
causes:
  - table: [5]
    threshold: [min, mean]
    cause: The printed value is an artefact. It equals k-means started from k copies of row 0.
  - algorithm: [kt]
    cause: The paper does not say how it ran KT, and ours follows the source paper.
  - algorithm: [hd]
    cause: Our HD is a reconstruction, as its source's threshold and CVN index could not be had.
  - algorithm: [sfdp]
    dataset: [zoo]
    cause: Duplicate rows make SFDP's cutoff distance zero, and the paper does not say what it did then.
  - algorithm: [msti, sh]
    dataset: [zoo, balance-scale]
    cause: Probably another way to break ties, of which this set is full.
  - algorithm: [kmedoids]
    dataset: [pendigits, shuttle]
    cause: Probably MATLAB's default, which leaves PAM for an approximation from 3,000 rows on.
  - algorithm: [kmeans, kmeans++, kmedoids, fcm, ss]
    cause: Cause unknown. A random method, further from the printed mean than its spread over our runs explains.
