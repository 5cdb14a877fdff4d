/* An efficacy table from a subject-level and a visit-level data set. The data are invented. */

data subjects;
  length arm $ 7;
  input id arm site safety $ @@;
  datalines;
 1 Placebo 1 Y   2 Active 1 Y   3 Placebo 1 Y   4 Active 1 Y   5 Placebo 1 Y   6 Active 1 Y
 7 Active  2 Y   8 Placebo 2 Y  9 Active  2 Y  10 Placebo 2 N  11 Active 2 Y  12 Placebo 2 Y
13 Placebo 2 Y  14 Active 1 Y
;

data visits;
  input id week0 week4 week8 @@;
  array pain{3} week0 week4 week8;
  do i = 1 to dim(pain);
    week = 4 * (i - 1);
    score = pain{i};
    if not missing(score) then output;
  end;
  keep id week score;
  datalines;
1 7 7 6   2 8 5 4   3 6 6 6   4 7 5 .   5 8 6 7   6 6 4 2   7 9 7 5
8 7 8 7   9 6 6 5  10 5 . .  11 8 6 3  12 9 8 7  13 6 7 .  14 7 6 4
;

/* Change from baseline, with the last observation carried forward */
data change;
  merge subjects visits(in=seen);
  by id;
  retain base;
  if first.id then base = score;
  if last.id and seen and safety = 'Y';
  change = score - base;
  select;
    when (change <= -3) response = 'yes';
    otherwise response = 'no';
  end;
run;

proc means data=change nway noprint;
  class arm;
  var change;
  output out=described n=n median=median q1=q1 q3=q3;
run;

proc npar1way data=change wilcoxon noprint;
  class arm;
  var change;
  exact wilcoxon;
  output out=tested;
run;

data table;
  if _n_ = 1 then set tested(keep=xp2_wil);
  set described;
  label median = 'Median change' xp2_wil = 'Exact p';
run;

title 'Change in pain at the last visit';
proc print data=table label noobs;
  var arm n median q1 q3 xp2_wil;
  format xp2_wil pvalue6.4;
run;

title "Responders, and van Elteren's test over sites";
proc freq data=change;
  tables arm*response / fisher nopercent nocol;
  tables site*arm*change / cmh2 scores=modridit noprint;
run;
