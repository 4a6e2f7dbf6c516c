// The parity-check matrix has a column for each data bit: the 56 bytes with three ones in rising order, and then
// five ones in a row, rotated left eight times.
function [7:0] column(input integer position);
  integer seen, high, middle, low;
  begin
    column = 8'h1f;
    for (seen = 56; seen < position; seen = seen + 1) column = {column[6:0], column[7]};
    seen = 0;
    for (high = 2; high < 8; high = high + 1)
      for (middle = 1; middle < high; middle = middle + 1)
        for (low = 0; low < middle; low = low + 1) begin
          if (seen == position) column = 8'd1 << high | 8'd1 << middle | 8'd1 << low;
          seen = seen + 1;
        end
  end
endfunction
