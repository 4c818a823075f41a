# A T gate on each parity of four qubits.
.v a b c d
BEGIN
T a
T b
tof a b
T b
tof a b
T c
tof a c
T c
tof b c
T c
tof a c
T c
tof b c
T d
tof a d
T d
tof b d
T d
tof a d
T d
tof c d
T d
tof a d
T d
tof b d
T d
tof a d
T d
tof c d
END
