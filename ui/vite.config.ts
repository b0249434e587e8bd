import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [react()],
  build: {
    target: "safari16.4",
    reportCompressedSize: false,
    // The files are read from the binary, not a network, so a large one costs little.
    chunkSizeWarningLimit: 2000,
  },
});
