* A program from another machine, with one procedure that permtest does not have;
libname lab "P:\studies\survival";

proc sgplot data=lab.mice;
  vbox Days / category=Trt;
run;

proc npar1way data=lab.mice savage;
  class Trt;
  var Days;
  exact;
run;
