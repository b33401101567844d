// Print each variable of an XMLBIF file with its table, as Weka reads it.
import java.util.Locale;
import java.util.StringJoiner;
import weka.classifiers.bayes.net.BIFReader;

public class WekaTables {
	public static void main(String[] arguments) throws Exception {
		BIFReader network = new BIFReader().processFile(arguments[0]);

		for (int v = 0; v < network.getNrOfNodes(); v++) {
			StringJoiner cells = new StringJoiner(" ");

			for (int row = 0; row < network.getParentCardinality(v); row++)
				for (int s = 0; s < network.getCardinality(v); s++)
					cells.add(String.format(Locale.ROOT, "%.4f", network.getProbability(v, row, s)));
			System.out.println(network.getNodeName(v) + "\t" + cells);
		}
	}
}
