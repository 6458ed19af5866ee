package main

import "testing"

// inHatShop moves to a new folder that holds shop.hvq, with three objects of which the last has no image.
func inHatShop(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	putFile(t, "text.csv", "1,0\n0,1\n1,1\n")
	putFile(t, "image.csv", "3,4\n4,3\n0,0\n")
	putFile(t, "keys.txt", "hat\ncap\nbag\n")
	putFile(t, "new.csv", "5.5,5\n6,8.5\n")
	putFile(t, "some.txt", "bag\nhat\n")
	putFile(t, "q.csv", "3,4\n")
	mustRunLine(t, "build --vector text=text.csv --vector image=image.csv --metric image=cosine --optional image --max text=10 --keys keys.txt -o shop.hvq")
}

const keyedHeader = "query,rank,id,distance,key\n"

func TestReplaceKeepsTheOtherVectors(t *testing.T) {
	inHatShop(t)
	wantStreams(t, "replace shop.hvq --vector text=new.csv --keys some.txt", 0, "shop.hvq: replaced text in 2 objects\n", "")
	wantStreams(t, "search shop.hvq --vector image=q.csv --weights image=1 --allow-keys some.txt", 0, keyedHeader+"0,1,0,0,hat\n0,2,2,1,bag\n", "")
	wantStreams(t, "search shop.hvq --vector text=new.csv --weights text=1 -k 1", 0, keyedHeader+"0,1,2,0,bag\n1,1,0,0,hat\n", "")

	before := fileText(t, "shop.hvq")
	putFile(t, "ids.txt", "1\n7\n")
	wantStreams(t, "replace shop.hvq --vector text=new.csv --ids ids.txt", exitFailure, "", "lacks the objects 7")
	wantStreams(t, "replace shop.hvq --vector text=new.csv", exitUsage, "", "--ids FILE or --keys FILE")
	if fileText(t, "shop.hvq") != before {
		t.Error("the index changed")
	}
	putFile(t, "ids.txt", "1\n0\n")
	putFile(t, "new.csv", "2.5,7\n9,3.5\n")
	wantStreams(t, "replace shop.hvq --vector text=new.csv --ids ids.txt", 0, "shop.hvq: replaced text in 2 objects\n", "")
	wantStreams(t, "search shop.hvq --vector text=new.csv --weights text=1 -k 1", 0, keyedHeader+"0,1,1,0,cap\n1,1,0,0,hat\n", "")
}

func TestAddSaysWhichVectorsItErases(t *testing.T) {
	inHatShop(t)
	const line, summary = "add shop.hvq --vector text=new.csv --keys some.txt", "shop.hvq: added 0, replaced 2; now 3 objects\n"
	wantStreams(t, line, 0, summary, "warning: 1 replaced objects lose their image")
	wantStreams(t, line, 0, summary, "")
}

func TestARadiusSaysWhenTheDefaultKCutsItShort(t *testing.T) {
	t.Chdir(t.TempDir())
	putFile(t, "x.txt", "0\n1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n11\n")
	putFile(t, "q.txt", "0\n")
	mustRunLine(t, "build --vector v=x.txt --max v=2 -o x.hvq")
	const search = "search x.hvq --vector v=q.txt "
	_, ten, _ := runLine(t, search)
	wantStreams(t, search+"--max-distance 5", 0, ten, "give a larger -k")
	wantStreams(t, search+"--max-distance 5 -k 10", 0, ten, "")
	wantStreams(t, search+"--max-distance 4.5", 0, ten, "")
}

func TestDotRanksByTheInnerProductAndRefusesAZeroQuery(t *testing.T) {
	t.Chdir(t.TempDir())
	putFile(t, "x.csv", "1,0\n4,0\n0,0\n")
	putFile(t, "long.csv", "8,0\n")
	putFile(t, "q.csv", "1,0\n")
	mustRunLine(t, "build --vector v=x.csv --metric v=dot -o x.hvq")
	mustRunLine(t, "add x.hvq --vector v=long.csv")
	wantStreams(t, "search x.hvq --vector v=q.csv", 0, hitsHeader+"0,1,3,-0.5\n0,2,1,0\n0,3,0,0.375\n0,4,2,0.5\n", "")
	wantStreams(t, "search x.hvq --vector v=x.csv", exitFailure, "", "x.csv: row 2")
}
