! The drawdown in two observation wells during a pumping test. The aquifer is confined and
! anisotropic, and ends at an impermeable fault, which an image well stands for.
program drawdown
  implicit none
  integer, parameter :: dp = kind(1d0)
  real(dp), parameter :: pi = acos(-1d0)
  real(dp), parameter :: well_x(2) = [40d0, 150d0], well_y(2) = [10d0, -60d0]
  real(dp) :: tx, ty, storage, fault, trend, rate, days, s(2)
  integer :: unit, step, i

  open (newunit=unit, file='drawdown.in', status='old', action='read')
  read (unit, '(/, 3F12.0)') tx, ty, storage
  read (unit, '(/, 3F12.0)') fault, trend, rate
  close (unit)

  open (newunit=unit, file='drawdown.out', status='replace', action='write')
  write (unit, '(A, /)') ' PUMPING TEST'
  write (unit, '(3A12)') 'DAYS', 'NEAR', 'FAR'
  do step = 1, 10
    days = 0.01d0 * 2**step
    do i = 1, 2
      s(i) = theis(well_x(i), well_y(i)) + theis(2 * fault - well_x(i), well_y(i)) + trend * days
    end do
    write (unit, '(F12.2, 2F12.6)') days, s
  end do
  close (unit)

contains

  real(dp) function theis(x, y)
    real(dp), intent(in) :: x, y
    theis = rate / (4 * pi * sqrt(tx * ty)) * well_function(storage / (4 * days) * (x**2 / tx + y**2 / ty))
  end function

  ! The exponential integral, by its series or by its continued fraction.
  real(dp) function well_function(u) result(w)
    real(dp), intent(in) :: u
    real(dp) :: term
    integer :: k
    if (u < 2) then
      w = -0.5772156649015329d0 - log(u)
      term = -1
      do k = 1, 30
        term = -term * u / k
        w = w + term / k
      end do
    else
      term = 0
      do k = 60, 1, -1
        term = k / (1 + k / (u + term))
      end do
      w = exp(-min(u, 600d0)) / (u + term)
    end if
  end function
end program
