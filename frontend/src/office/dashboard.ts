// Draws the months as stacked bars. The table beside each chart holds the same figures as links.
import {
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  Tooltip,
} from "chart.js";

interface Series {
  label: string;
  data: (number | null)[];
  links: string[];
}

interface Figures {
  labels: string[];
  bars: Series[];
  lines: Series[];
}

// Okabe and Ito's colours, which colour-blind readers can tell apart.
const BARS = ["#d55e00", "#e69f00", "#009e73", "#0072b2", "#56b4e9", "#cc79a7", "#8a8f38", "#999"];

Chart.register(BarController, BarElement, CategoryScale, Legend, LinearScale, Tooltip);
Chart.register(LineController, LineElement, PointElement);
Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;

for (const canvas of Array.from(document.querySelectorAll<HTMLCanvasElement>("[data-chart]"))) {
  const { labels, bars, lines }: Figures = JSON.parse(canvas.dataset.chart ?? "");
  const series = [...lines, ...bars];
  new Chart(canvas, {
    type: "bar",
    data: {
      labels,
      datasets: [
        ...lines.map(({ label, data }, n) => ({
          type: "line" as const,
          label,
          data,
          stack: label,
          borderColor: "#16211f",
          backgroundColor: n ? "#fff" : "#16211f",
          borderWidth: 1.5,
          borderDash: n ? [4, 4] : [],
        })),
        ...bars.map(({ label, data }, n) => ({
          label,
          data,
          maxBarThickness: 44,
          backgroundColor: BARS[n % BARS.length] ?? "",
        })),
      ],
    },
    options: {
      animation: false,
      maintainAspectRatio: false,
      locale: document.documentElement.lang,
      scales: { x: { stacked: true, grid: { display: false } }, y: { stacked: true } },
      plugins: { legend: { position: "bottom", labels: { boxWidth: 12 } } },
      onHover: (_, found) => {
        canvas.style.cursor = found.length ? "pointer" : "";
      },
      onClick: (_, [found]) => {
        const link = found && series[found.datasetIndex]?.links[found.index];
        if (link) location.assign(link);
      },
    },
  });
}
