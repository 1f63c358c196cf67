/** Returns the node that all of the page's sound goes through. It clips at full scale, and leaves quieter sound unchanged. */
export function createLoudspeakers(context: AudioContext): AudioNode {
  // A wave shaper interpolates its curve between −1 and 1, and holds the end values beyond.
  const clipper = new WaveShaperNode(context, { curve: [-1, 0, 1] });
  clipper.connect(context.destination);
  return clipper;
}
