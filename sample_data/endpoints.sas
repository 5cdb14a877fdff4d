/* A macro that tests a list of variables and gathers the p-values. The data are invented. */

data trial;
  input arm $ pain sleep mobility @@;
  datalines;
A 3 6.5 40   A 5 7.0 35   A 4 5.5 45   A 2 8.0 50   A 4 6.0 35   A 3 7.5 55
B 6 6.0 30   B 7 5.0 40   B 5 6.5 25   B 8 4.5 35   B 4 7.0 30   B 6 5.5 20
;

%macro compare(data, class, vars, out=pvalues);
  %local i var n;
  %if %sysfunc(exist(&out)) %then %do;
    proc datasets nolist; delete &out; quit;
  %end;
  data _null_;
    set &data end=last;
    if last then call symputx('n', _n_);
  run;
  %do i = 1 %to %sysfunc(countw(&vars));
    %let var = %scan(&vars, &i);
    proc npar1way data=&data wilcoxon noprint;
      class &class;
      var &var;
      %if &n <= 100 %then exact wilcoxon;;
      output out=one;
    run;
    data one;
      length endpoint $ 32;
      set one;
      endpoint = "&var";
      p = %if &n <= 100 %then xp2_wil; %else p2_wil;;
      keep endpoint p;
    run;
    proc append base=&out data=one;
    run;
  %end;
%mend compare;

%compare(trial, arm, pain sleep mobility)

title 'Wilcoxon tests of each endpoint';
proc print data=pvalues noobs;
  format p pvalue6.4;
run;
