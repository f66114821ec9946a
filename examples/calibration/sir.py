"""An SIR epidemic model. It reads model.ini and writes cases.csv, and knows nothing of Atoll."""

import configparser
import datetime

STEPS_A_DAY = 10


def main() -> None:
    config = configparser.ConfigParser()
    config.read("model.ini")
    model = config["model"]
    beta, gamma = float(model["beta"]), float(model["gamma"])
    people = float(model["population"])
    start = datetime.date.fromisoformat(model["start"])

    def slope(s: float, i: float) -> tuple[float, float]:
        return -beta * s * i / people, beta * s * i / people - gamma * i

    i = float(model["infected"])
    s, h = people - i, 1 / STEPS_A_DAY
    with open("cases.csv", "w", encoding="utf-8") as out:
        print("date,susceptible,infected", file=out)
        for day in range(int(model["days"]) + 1):
            print(start + datetime.timedelta(day), s, i, sep=",", file=out)
            for _ in range(STEPS_A_DAY):  # Runge-Kutta, fourth order
                s1, i1 = slope(s, i)
                s2, i2 = slope(s + h / 2 * s1, i + h / 2 * i1)
                s3, i3 = slope(s + h / 2 * s2, i + h / 2 * i2)
                s4, i4 = slope(s + h * s3, i + h * i3)
                s += h / 6 * (s1 + 2 * s2 + 2 * s3 + s4)
                i += h / 6 * (i1 + 2 * i2 + 2 * i3 + i4)


if __name__ == "__main__":
    main()
