ptf ~
   TX (m2/d)   TY (m2/d)     STORAGE
~tx        ~~ty        ~~storage   ~
   FAULT (m) TREND (m/d) RATE (m3/d)
~fault     ~~trend     ~~rate      ~
